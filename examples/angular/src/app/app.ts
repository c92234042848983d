import { Component, inject } from '@angular/core'
import { Router, RouterLink, RouterOutlet } from '@angular/router'
import { LiveChanges } from './live-changes'
import { Session } from './session'

@Component({
  selector: 'app-root',
  imports: [RouterLink, RouterOutlet],
  template: `
    <header>
      <a class="brand" routerLink="/products">Corner Roastery</a>
      @if (session.user(); as user) {
        @if (live.isConnected()) {
          <span class="live" title="Changes by others show at once">Live</span>
        }
        <span class="wide">{{ user.username }}</span>
        <button type="button" (click)="logOut()">Log out</button>
      } @else {
        <a class="button" routerLink="/login">Log in</a>
      }
    </header>
    <main><router-outlet /></main>
  `,
})
export class App {
  protected readonly session = inject(Session)
  protected readonly live = inject(LiveChanges)
  private readonly router = inject(Router)

  protected async logOut(): Promise<void> {
    await this.session.logOut()
    await this.router.navigateByUrl('/products')
  }
}

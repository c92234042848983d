import { Component, inject, input, signal } from '@angular/core'
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms'
import { Router } from '@angular/router'
import { explain } from './api'
import { Session } from './session'

@Component({
  selector: 'app-login-page',
  imports: [ReactiveFormsModule],
  template: `
    <form class="card" [formGroup]="form" (ngSubmit)="logIn()">
      <h1>Log in</h1>
      <label>Username <input formControlName="username" autocomplete="username" /></label>
      <label>Password <input formControlName="password" type="password" autocomplete="current-password" /></label>
      @if (problem()) {
        <p role="alert">{{ problem() }}</p>
      }
      <button class="primary" [disabled]="form.invalid">Log in</button>
      <p class="hint">Try <code>admin</code> with <code>admin-password</code>, or <code>shopper</code> with <code>shopper-password</code>.</p>
    </form>
  `,
})
export class LoginPage {
  /** Where to go afterwards, from the query. */
  readonly next = input<string>()

  private readonly session = inject(Session)
  private readonly router = inject(Router)
  protected readonly problem = signal('')
  protected readonly form = inject(NonNullableFormBuilder).group({
    username: ['', Validators.required],
    password: ['', Validators.required],
  })

  protected async logIn(): Promise<void> {
    try {
      await this.session.logIn(this.form.getRawValue())
      await this.router.navigateByUrl(this.next() ?? '/products')
    } catch (error) {
      this.problem.set(explain(error))
    }
  }
}

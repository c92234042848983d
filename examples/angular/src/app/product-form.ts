import { HttpClient } from '@angular/common/http'
import { Component, inject, input, type OnInit, signal } from '@angular/core'
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms'
import { Router, RouterLink } from '@angular/router'
import { forkJoin } from 'rxjs'
import { API, type Category, explain, type Product } from './api'

@Component({
  selector: 'app-product-form',
  imports: [ReactiveFormsModule, RouterLink],
  template: `
    <form class="card" [formGroup]="form" (ngSubmit)="save()">
      <h1>Edit product</h1>
      @if (categories(); as categories) {
        <label>Name <input formControlName="name" /></label>
        <label>
          Category
          <select formControlName="categoryId">
            @for (category of categories; track category.id) {
              <option [ngValue]="category.id">{{ category.name }}</option>
            }
          </select>
        </label>
        <div class="row">
          <label>Price in euros <input formControlName="price" type="number" min="0" step="0.01" /></label>
          <label>Stock <input formControlName="stock" type="number" min="0" /></label>
        </div>
      }
      @if (problem()) {
        <p role="alert">{{ problem() }}</p>
      }
      <div class="row">
        <a class="button" routerLink="/products" queryParamsHandling="preserve">Cancel</a>
        <button class="primary" [disabled]="form.invalid">Save</button>
      </div>
    </form>
  `,
})
export class ProductForm implements OnInit {
  /** From the path. */
  readonly id = input.required<string>()

  private readonly http = inject(HttpClient)
  private readonly router = inject(Router)
  protected readonly categories = signal<Category[] | undefined>(undefined)
  protected readonly problem = signal('')
  protected readonly form = inject(NonNullableFormBuilder).group({
    name: ['', Validators.required],
    categoryId: [0],
    price: [0, Validators.required],
    stock: [0, Validators.required],
  })

  ngOnInit(): void {
    forkJoin([this.http.get<Product>(this.url()), this.http.get<Category[]>(`${API}/categories`)]).subscribe({
      next: ([product, categories]) => {
        this.form.patchValue(product)
        this.categories.set(categories)
      },
      error: (error) => this.problem.set(explain(error)),
    })
  }

  protected save(): void {
    this.http.patch(this.url(), this.form.getRawValue()).subscribe({
      next: () => this.router.navigate(['/products'], { queryParamsHandling: 'preserve' }),
      error: (error) => this.problem.set(explain(error)),
    })
  }

  private url(): string {
    return `${API}/products/${encodeURIComponent(this.id())}`
  }
}
